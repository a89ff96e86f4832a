# shellcheck shell=bash disable=SC2154
# Takes commands from the docs, so that the tests type what users are told to. An indented block is
# commands, and a fenced one is the text of a file.
PAGES=(README.md docs/linking.md)
# Each block of commands that has run, a line each. .ci/run checks that none is missing.
typed_blocks=$root/target/typed-blocks

# blocks PAGE indented|fenced: prints each such block on one line, with \n for its line ends. Of a
# session with $ prompts, it prints only what is typed.
blocks() {
  awk -v kind="$2" '
    function flush() { if (block != "") print block; block = ""; prompted = 0 }
    function keep(line) { block = block line "\\n" }
    /^ *```/ { flush(); fenced = !fenced; next }
    fenced { if (kind == "fenced") keep($0); next }
    /^    / && kind == "indented" {
      sub(/^ +/, "")
      if (sub(/^\$ /, "")) { keep($0); prompted = 1 } else if (!prompted) keep($0)
      next
    }
    NF || !prompted { flush() }
    END { flush() }' "$root/$1"
}

# block PAGE KIND TEXT: the one block that has TEXT.
block() {
  local found
  found=$(blocks "$1" "$2" | grep -F -- "$3" || true)
  [[ -n $found && $found != *$'\n'* ]] || die "$1 must have just one block with: $3"
  printf '%s\n' "$found"
}

# filled BLOCK [EXAMPLE=REAL...]: its lines, with real paths in place of its examples.
filled() {
  local text=${1//\\n/$'\n'} pair
  for pair in "${@:2}"; do
    [[ $text == *"${pair%%=*}"* ]] || die "no ${pair%%=*} in: $text"
    text=${text//"${pair%%=*}"/"${pair#*=}"}
  done
  printf '%s' "$text"
}

# snippet PAGE TEXT [EXAMPLE=REAL...]: prints the fenced block that has TEXT.
snippet() {
  local found
  found=$(block "$1" fenced "$2") && filled "$found" "${@:3}"
}

# typed PAGE TEXT [EXAMPLE=REAL...]: runs the commands of the block that has TEXT, here.
typed() {
  local found commands line
  found=$(block "$1" indented "$2") && commands=$(filled "$found" "${@:3}") || return
  # The shell goes on after a failure before &&, so each line is checked on its own.
  commands=$(while IFS= read -r line; do
    if [[ $line == *\\ ]]; then echo "$line"; else printf '%s\n[ $? = 0 ] || exit 1\n' "$line"; fi
  done <<< "$commands")
  bash -c "$commands" || return
  mkdir -p "${typed_blocks%/*}"
  printf '%s\n' "$found" >> "$typed_blocks"
}

all_was_typed() {
  local page commands missing
  for page in "${PAGES[@]}"; do
    commands=$(blocks "$page" indented)
    missing=$(grep -vxFf "$typed_blocks" <<< "$commands") || [ $? = 1 ] || die "no command was typed"
    [[ -n $commands && -z $missing ]] || die "no test typed these commands of $page:"$'\n'"$missing"
  done
  echo "Every command in ${PAGES[*]} was typed"
}
