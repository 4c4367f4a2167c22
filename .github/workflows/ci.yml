name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: .ci/run

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: check
    strategy:
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup default 1.95
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          manylinux: auto
          rust-toolchain: "1.95"
      - name: Try the wheel outside the checkout
        run: |
          pip install dist/*.whl
          cd "$RUNNER_TEMP"
          python -c 'import pfaff; assert pfaff.euler_form("sphere-4").integrate() == 2'
      - name: Build the command and the C library
        run: |
          cargo build --release --locked -p pfaff -p pfaff-c --target-dir built
          mkdir package
          find built/release -maxdepth 1 -type f -name '*pfaff*' ! -name '*.d' ! -name '*.rlib' ! -name '*.pdb' -exec cp {} package \;
          cp c/include/* LICENSE-* package
          tar -czf "pfaff-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C package .
      - uses: actions/upload-artifact@v4
        with:
          name: pfaff-${{ matrix.os }}
          path: |
            dist/*.whl
            pfaff-*.tar.gz

  sdist:
    if: startsWith(github.ref, 'refs/tags/')
    needs: check
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: pipx run maturin sdist --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: pfaff-sdist
          path: dist
