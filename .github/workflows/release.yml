# Builds the program and the Python wheel for each system, tries both there, and attaches them to a
# draft release. Started by hand, it only builds and tries them.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu, program: lampwear }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, program: lampwear.exe }
          - { os: macos-latest, target: aarch64-apple-darwin, program: lampwear }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - name: Test, and build the program
        run: cargo test --release --locked
      - name: Pack the program
        run: |
          mkdir dist
          cp target/release/${{ matrix.program }} .
          tar -czf dist/lampwear-${{ matrix.target }}.tar.gz \
            ${{ matrix.program }} LICENSE README.md CHANGELOG.md data/README.md docs
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --out dist --target-dir target-wheel
          manylinux: auto
      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl pytest
          python -m pytest python/tests/test_api.py
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" --notes "See CHANGELOG.md." dist/*
        env:
          GH_TOKEN: ${{ github.token }}
