#include "table/decode.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "table/table.h"

static brink_status too_large(void) {
  return BRINK_FAIL(BRINK_INVALID, "the file is larger than %d MiB, the limit for a table",
                    BRINK_TABLE_MAX_BYTES >> 20);
}

static brink_status load_stream(FILE *file, brink_text *bytes) {
  struct stat about;
  if (fstat(fileno(file), &about) == 0 && about.st_size > BRINK_TABLE_MAX_BYTES)
    return too_large();
  char block[1 << 16];
  while (!feof(file)) {
    size_t count = fread(block, 1, sizeof block, file);
    if (ferror(file))
      return BRINK_FAIL(BRINK_INVALID, "%s", strerror(errno));
    if (bytes->length + count > BRINK_TABLE_MAX_BYTES)
      return too_large();
    brink_text_append(bytes, block, count);
    if (bytes->failed)
      return BRINK_OUT_OF_MEMORY();
  }
  return BRINK_OK;
}

brink_status brink_table_load(const char *path, brink_text *bytes) {
  FILE *file = fopen(path, "rbe");
  if (!file)
    return BRINK_FAIL(BRINK_INVALID, "%s", strerror(errno));
  brink_status status = load_stream(file, bytes);
  fclose(file);
  return status;
}

/* Gives -1 for a byte that is not UTF-8. */
static int32_t next_utf8(const char **at, const char *end) {
  static const int32_t least[] = {0, 0x80, 0x800, 0x10000};
  unsigned char lead = (unsigned char)*(*at)++;
  if (lead < 0x80)
    return lead;
  int more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || end - *at < more)
    return -1;
  int32_t code = lead & (0x3F >> more);
  for (int i = 0; i < more; i++) {
    if (((*at)[i] & 0xC0) != 0x80)
      return -1;
    code = code << 6 | ((*at)[i] & 0x3F);
  }
  if (code < least[more] || code > 0x10FFFF)
    return -1;
  *at += more;
  return code;
}

typedef struct encoding {
  int width; /* of a code unit, in bytes */
  bool big_endian;
} encoding;

static bool starts_with(const char *bytes, size_t length, const char *mark, size_t size) {
  return length >= size && memcmp(bytes, mark, size) == 0;
}

/* Without a byte-order mark, the zero half of a leading ASCII character gives UTF-16 away. */
static encoding detect(const char *bytes, size_t length) {
  if (starts_with(bytes, length, "\xFF\xFE\0\0", 4))
    return (encoding){4, false};
  if (starts_with(bytes, length, "\0\0\xFE\xFF", 4))
    return (encoding){4, true};
  if (starts_with(bytes, length, "\xFF\xFE", 2) || (length > 1 && bytes[0] && !bytes[1]))
    return (encoding){2, false};
  if (starts_with(bytes, length, "\xFE\xFF", 2) || (length > 1 && !bytes[0] && bytes[1]))
    return (encoding){2, true};
  return (encoding){1, false};
}

static uint32_t next_unit(encoding form, const char **at) {
  uint32_t unit = 0;
  for (int i = 0; i < form.width; i++)
    unit = unit << 8 | (unsigned char)(*at)[form.big_endian ? i : form.width - 1 - i];
  *at += form.width;
  return unit;
}

int32_t brink_character_next(const char **at, const char *end) {
  static const uint16_t windows[32] = {
      0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
      0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  unsigned char byte = (unsigned char)**at;
  int32_t code = next_utf8(at, end);
  return code >= 0 ? code : byte < 0xA0 ? windows[byte - 0x80] : byte;
}

static uint32_t next_character(encoding form, const char **at, const char *end) {
  if (form.width == 1)
    return (uint32_t)brink_character_next(at, end);
  uint32_t code = next_unit(form, at);
  const char *after = *at;
  if (form.width == 2 && code >> 10 == 0x36 && after < end) {
    uint32_t low = next_unit(form, &after);
    if (low >> 10 == 0x37) {
      *at = after;
      return 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
  }
  return code > 0x10FFFF || code >> 11 == 0x1B ? 0xFFFD : code;
}

static size_t put_utf8(uint32_t code, char *out) {
  if (code < 0x80) {
    *out = (char)code;
    return 1;
  }
  size_t more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out[0] = (char)(0xFF80 >> more | code >> 6 * more);
  for (size_t i = 1; i <= more; i++)
    out[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3F));
  return more + 1;
}

static brink_status refuse_binary(const char *bytes, size_t length) {
  if (starts_with(bytes, length, "PK\3\4", 4) || starts_with(bytes, length, "\xD0\xCF\x11\xE0", 4))
    return BRINK_FAIL(BRINK_INVALID, "this is a workbook or an archive: save the sheet as CSV");
  if (starts_with(bytes, length, "\x1F\x8B", 2))
    return BRINK_FAIL(BRINK_INVALID, "this file is compressed: unpack it first");
  return BRINK_OK;
}

brink_status brink_table_decode(const char *bytes, size_t length, brink_text *text) {
  enum { END_OF_FILE = 0x1A, BYTE_ORDER_MARK = 0xFEFF };
  BRINK_TRY(refuse_binary(bytes, length));
  encoding form = detect(bytes, length);
  if (length % (size_t)form.width)
    return BRINK_FAIL(BRINK_INVALID, "the file ends in the middle of a UTF-%d character",
                      8 * form.width);
  char block[4096];
  size_t used = 0;
  size_t line = 1;
  uint32_t before = 0;
  for (const char *at = bytes, *end = bytes + length; at < end;) {
    bool ascii = form.width == 1 && (unsigned char)*at < 0x80;
    uint32_t code = ascii ? (uint32_t)*at++ : next_character(form, &at, end);
    if (code == 0)
      return BRINK_FAIL(BRINK_INVALID, "line %zu holds a zero byte: this is no text file", line);
    bool dropped = code == BYTE_ORDER_MARK || (code == '\n' && before == '\r') ||
                   (code == END_OF_FILE && at == end);
    before = code;
    if (dropped)
      continue;
    code = code == '\r' ? '\n' : code;
    line += code == '\n';
    used += put_utf8(code, block + used);
    if (used > sizeof block - 4) {
      brink_text_append(text, block, used);
      used = 0;
    }
  }
  brink_text_append(text, block, used);
  return text->failed ? BRINK_OUT_OF_MEMORY() : BRINK_OK;
}
