// The tables that `tesseral info` and `tesseral-autotune` print.
#ifndef TESSERAL_CLI_TUNING_TABLE_H_
#define TESSERAL_CLI_TUNING_TABLE_H_

#include <string>
#include <vector>

#include "tesseral/autotune.h"

namespace tesseral::cli {

// Prints indented rows of equal length, with their columns aligned.
void print_table(const std::vector<std::vector<std::string>>& rows);

// Prints default against tuned.
void print_tuning(const TuningReport& report);

}  // namespace tesseral::cli

#endif  // TESSERAL_CLI_TUNING_TABLE_H_
