#include "server/cli/program.hpp"

int main(int count, char** words) { return tutti::cli::run(count, words); }
