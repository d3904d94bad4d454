# shellcheck shell=bash
# Timed steps for .ci/run, which sources this. However the run ends, a summary follows it.

finished_steps=() current_step='' step_began=0

time_line() {
    printf '%3d:%02d  %s\n' $(($1 / 60)) $(($1 % 60)) "$2"
}

# step NAME COMMAND...
step() {
    current_step=$1 step_began=$SECONDS
    echo "=== $current_step"
    "${@:2}"
    finished_steps+=("$(time_line $((SECONDS - step_began)) "$current_step")")
    echo "=== $current_step took $((SECONDS - step_began)) s"
    current_step=''
}

summarise() {
    [[ -z $current_step ]] || finished_steps+=("$(time_line $((SECONDS - step_began)) "$current_step: FAILED")")
    ((${#finished_steps[@]} > 0)) || return 0
    echo "=== summary"
    printf '%s\n' "${finished_steps[@]}"
    time_line "$SECONDS" "in all"
}

trap summarise EXIT
