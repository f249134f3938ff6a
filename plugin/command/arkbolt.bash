# shellcheck shell=bash
# Completion of arkbolt for bash. It needs nothing of the package bash-completion.

_arkbolt_options() {
  "$1" "$2" --help 2>/dev/null | sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p'
}

# _arkbolt_words TYPED WORDS [SUFFIX]: completes the last item of a list with commas.
_arkbolt_words() {
  local last=${1##*,}
  mapfile -t COMPREPLY < <(compgen -P "${1%"$last"}" -S "${3:-}" -W "$2" -- "$last")
}

# _arkbolt_files TYPED [ENDING]: folders, and the files with that ending, or all if none has it.
_arkbolt_files() {
  local files folders
  compopt -o filenames 2>/dev/null
  mapfile -t files < <(compgen -f -X "!*${2:-}" -- "$1")
  mapfile -t folders < <(compgen -d -- "$1")
  [ ${#files[@]} -gt 0 ] || [ ${#folders[@]} -gt 0 ] || mapfile -t files < <(compgen -f -- "$1")
  COMPREPLY=("${files[@]}" "${folders[@]}")
}

_arkbolt_methods() {
  "$1" methods 2>/dev/null | sed -n '2,/^$/s/ .*//p'
}

_arkbolt() {
  local program=${COMP_WORDS[0]/#\~/$HOME} command=${COMP_WORDS[1]:-}
  local typed=${COMP_WORDS[COMP_CWORD]:-} before=${COMP_WORDS[COMP_CWORD - 1]}
  local commands="run check sweep admittance plot export methods compare converge stability"
  COMPREPLY=()
  # Bash cuts KEY=VALUE and --option=VALUE into three words.
  if [ "$typed" = "=" ]; then
    typed=""
  elif [ "$before" = "=" ]; then
    before=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  if [ "$COMP_CWORD" -eq 1 ]; then
    _arkbolt_words "$typed" "$commands help --help --version"
    return
  fi
  case $before in
    --set | --vary)
      compopt -o nospace 2>/dev/null
      _arkbolt_words "$typed" "$("$program" help keys 2>/dev/null)" "="
      ;;
    --methods | time.method) _arkbolt_words "$typed" "$(_arkbolt_methods "$program")" ;;
    --implicit) _arkbolt_words "$typed" "auto imex none relaxation diffusion transport" ;;
    time.implicit) _arkbolt_words "$typed" "auto none relaxation diffusion transport" ;;
    --controllers | time.controller)
      _arkbolt_words "$typed" "pid pi i explicit-gustafsson implicit-gustafsson imex-gustafsson"
      ;;
    --in) _arkbolt_words "$typed" "time space both velocity" ;;
    --show)
      _arkbolt_words "$typed" "density doping flux potential field velocity temperature energy upper_share f energy_distribution current
        conductance capacitance voltage terminal_current ends flux_left flux_right mass steps error_density error_flux"
      ;;
    --restart | --step-log) _arkbolt_files "$typed" .nc ;;
    --csv) _arkbolt_files "$typed" .csv ;;
    -o | --output | --reference) _arkbolt_files "$typed" ;;
    --frequency | --rtol | --step | --eps | --levels | --size | --title | --labels) ;;
    *)
      case $command/$typed in
        help/*) _arkbolt_words "$typed" "$commands keys" ;;
        "$command"/-*) _arkbolt_words "$typed" "$(_arkbolt_options "$program" "$command") --help" ;;
        methods/*) _arkbolt_words "$typed" "$(_arkbolt_methods "$program")" ;;
        plot/* | export/*) _arkbolt_files "$typed" .nc ;;
        *) _arkbolt_files "$typed" .ini ;;
      esac
      ;;
  esac
}

complete -F _arkbolt arkbolt
