// `tesseral info` and `tesseral check-backend`. Both print to standard output, return the exit
// code, and may throw tesseral::Error.
#ifndef TESSERAL_CLI_BACKEND_COMMANDS_H_
#define TESSERAL_CLI_BACKEND_COMMANDS_H_

#include <string>

namespace tesseral::cli {

// Returns 1 if a plan would find no backend.
int run_info(bool json);

// Returns 1 if the backend fails a check or crashes.
int run_check_backend(const std::string& file);

}  // namespace tesseral::cli

#endif  // TESSERAL_CLI_BACKEND_COMMANDS_H_
