# rattler-build build --recipe share/packaging/conda --channel conda-forge --output-dir /tmp/channel
context:
  version: "0.5.0" # the test below fails if configure.ac has another

package:
  name: brink
  version: ${{ version }}

source:
  path: ../../..

build:
  number: 0
  skip: not linux
  script:
    - autoreconf --install --force
    - mkdir build-conda && cd build-conda
    - >-
      ../configure --prefix="$PREFIX" --disable-dependency-tracking --without-criterion
      --with-nlopt --with-svm --with-glpk --with-xgboost
    - make -j"$CPU_COUNT"
    - make install-strip pythondir="$SP_DIR"
    # The package finds the library in sys.prefix.
    - rm -r "$SP_DIR/brink/_native"

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ stdlib('c') }}
    - autoconf
    - automake
    - libtool
    - make
    - pkg-config
  host:
    - glpk
    - gsl
    - libltdl
    - libsqlite
    - libsvm
    - libxgboost * cpu*
    - lua 5.4.*
    - nlopt
    - openblas * *pthreads*
    - python
  run:
    - ${{ pin_compatible('libxgboost', upper_bound='x') }}
    - libltdl
    - libopenblas * *pthreads*
    - numpy
    - python

tests:
  - script:
      - brink --version | grep -F "${{ version }}"
      - brink run study.lua
      - python study.py
    files:
      recipe:
        - study.lua
        - study.py

about:
  summary: Reliability of expensive simulators
  description: >-
    Estimates the probability of failure, the failure boundary and the safe designs of a model in
    tens of runs, from Lua, Python or C.
  # The binaries link GSL and GLPK.
  license: GPL-3.0-or-later
  license_file:
    - share/doc/licences.md
    - share/data/LICENSE.joe-kuo
