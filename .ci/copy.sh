# Sourced by the scripts that test other versions. They work in a copy, so that the checkout keeps its packages.
# Each has two steps. Without arguments it runs both. `install FOLDER` and `test FOLDER` run one, for .ci/run.

steps=${1:-install test}
if (($#)); then
  [[ $# == 2 && $1 =~ ^(install|test)$ && $2 == /* ]] || { echo "Usage: $0 [install|test /FOLDER]" >&2; exit 2; }
  folder=$2
else
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
fi

has_step() {
  [[ $steps == *$1* ]]
}

if has_step install; then
  mkdir -p "$folder/copy/node_modules"
  git ls-files -z --cached --others --exclude-standard |
    tar --create --null --ignore-failed-read --files-from - | tar --extract --directory "$folder/copy"
  # Files come and go in that folder when Vitest starts in the checkout.
  find node_modules -mindepth 1 -maxdepth 1 ! -name .vite-temp -print0 |
    xargs -0 cp -a --target-directory "$folder/copy/node_modules"
  # The check of the package asks git for the files.
  git init --quiet "$folder/copy"
fi
cd "$folder/copy"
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
