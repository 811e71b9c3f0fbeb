# shellcheck shell=bash
# Bash completion. It reads the commands and options from --help, so it is as new as the program.
_varco() {
  local current=${COMP_WORDS[COMP_CWORD]} command=("$1") word help
  help=$("$1" --help 2>/dev/null)
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if _varco_commands "$help" | grep -qxFe "$word"; then
      command+=("$word")
      help=$("${command[@]}" --help 2>/dev/null)
    fi
  done

  local choices
  if [[ $current == -* ]]; then
    choices=$(grep -E '^  -' <<<"$help" | grep -oE '(^  |,)--[a-z0-9-]+' | tr -d ' ,')
  else
    choices=$(_varco_commands "$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

_varco_commands() { sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$1"; }

complete -o default -F _varco varco
