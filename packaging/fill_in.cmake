# Writes the man page, with each subcommand's own help in it, and the systemd unit.
execute_process(COMMAND ${program} --help OUTPUT_VARIABLE overview COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCH "Subcommands:.*Examples:" overview "${overview}")
string(REGEX MATCHALL "\n  [a-z]+" names "${overview}")

set(commands "")
foreach(name ${names})
  string(STRIP ${name} name)
  execute_process(COMMAND ${program} ${name} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "${program}" tutti help "${help}")
  string(REPLACE "\\" "\\e" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(STRIP "${help}" help)
  string(APPEND commands ".SS tutti ${name}\n.nf\n${help}\n.fi\n")
endforeach()

configure_file(${CMAKE_CURRENT_LIST_DIR}/tutti.1.in ${made}/tutti.1 @ONLY)
configure_file(${CMAKE_CURRENT_LIST_DIR}/tutti.service.in ${made}/tutti.service @ONLY)
