# Sourced by the scripts that test other versions. They work in a copy, so that the checkout keeps its packages.

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

mkdir "$folder/copy"
git ls-files -z --cached --others --exclude-standard |
  tar --create --null --ignore-failed-read --files-from - | tar --extract --directory "$folder/copy"
cp -a node_modules "$folder/copy"
cd "$folder/copy"
# The check of the package asks git for the files.
git init --quiet

# Makes a skipped test a failure.
export CI=true

run_tests() {
  npx vitest run --typecheck.enabled=false "$@"
}

# Takes `first` or `later`, as test/peers/floors.ts does.
install_floors() {
  local floors
  floors=$(npx tsx test/peers/print-floors.ts "$1")
  echo "Testing on Node $(node --version) with" $floors
  npm install --no-save --ignore-scripts --no-audit --no-fund --loglevel=error $floors
}

# Compiles for the Node on the PATH, whichever headers npm is set to use. Without optimization it takes a third of the time.
compile_sqlite() {
  local prefix
  prefix=$(node --print 'path.resolve(process.execPath, "../..")')
  (
    [ ! -f "$prefix/include/node/node.h" ] || export npm_config_nodedir=$prefix
    CFLAGS=-O0 CXXFLAGS=-O0 npm run --prefix node_modules/better-sqlite3 build-release
  ) >"$folder/compile.log" 2>&1 || { cat "$folder/compile.log" >&2; return 1; }
}
