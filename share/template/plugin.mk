CFLAGS ?= -O2 -g -Wall -Wextra
PKG_CONFIG ?= PKG_CONFIG_PATH="$$PKG_CONFIG_PATH:@PKGCONFIG@" pkg-config
PLUGINS ?= $(or $(XDG_DATA_HOME),$(HOME)/.local/share)/brink/plugins

my_plugin.so: my_plugin.c
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -o $@ $< $$($(PKG_CONFIG) --cflags --libs brink-plugin)

# Every script then finds the plugin by its name, without brink.load.
install: my_plugin.so
	install -D -m 644 $< "$(PLUGINS)/$<"

clean:
	rm -f my_plugin.so

.PHONY: install clean
