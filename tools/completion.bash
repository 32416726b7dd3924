# Completes from the program's own help and catalogue.
_cyclebench() {
    local word=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} shelf=Designs words
    [[ $command == bench ]] && shelf=Suites
    [[ ${COMP_WORDS[COMP_CWORD - 1]} == --workload ]] && shelf=Workloads
    if ((COMP_CWORD == 1)); then
        words=$("$1" --help | awk '/^  [a-z]+  / { print $1 }')
    elif [[ $word == -* ]]; then
        words=$("$1" "$command" --help 2>/dev/null | grep -oE -- '^  (-., )?--[a-z]+' | grep -o -- '--.*')
    elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --backend ]]; then
        words=$("$1" devices | awk 'NR > 3 { print $1 }' | sort -u)
    elif [[ $command =~ ^(run|check|build|tune|fit|bench)$ ]]; then
        words=$("$1" list | awk -v shelf=$shelf '/^[A-Z]/ { on = $1 == shelf } on && /^ / { print $1 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -o bashdefault -F _cyclebench cyclebench
