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
# Now, because a later install would undo install_floors.
npm run --silent setup:tools

# Makes a skipped test a failure.
export CI=true

# Vitest's global setup compiles better-sqlite3 again when its version or Node's has changed.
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
