// Which instructions this CPU and its operating system can run.
#ifndef TESSERAL_ENGINE_CPU_H_
#define TESSERAL_ENGINE_CPU_H_

#include <cstdint>
#include <string>
#include <vector>

namespace tesseral::engine {

struct Cpu {
  std::string model;
  std::vector<std::string> features;
};

// What CPUID and XGETBV answered. A leaf that the CPU lacks is zero.
struct X86Registers {
  std::string brand;
  std::uint32_t leaf1_eax = 0;
  std::uint32_t leaf1_ecx = 0;
  std::uint32_t leaf1_edx = 0;
  std::uint32_t leaf7_ebx = 0;
  std::uint32_t leaf7_ecx = 0;
  std::uint32_t leaf7_edx = 0;
  std::uint32_t extended1_ecx = 0;
  std::uint64_t xcr0 = 0;  // The registers that the OS saves.
};

// Linux's AT_HWCAP and AT_HWCAP2, and the main ID register.
struct ArmRegisters {
  std::uint64_t hwcap = 0;
  std::uint64_t hwcap2 = 0;
  std::uint64_t midr = 0;
};

Cpu decode_cpu(const X86Registers& registers);
Cpu decode_cpu(const ArmRegisters& registers);
const Cpu& this_cpu();

// Why `cpu` cannot run code that needs these features. Empty if it can.
std::string unmet_needs(const Cpu& cpu, const std::vector<std::string>& required_features);

}  // namespace tesseral::engine

#endif  // TESSERAL_ENGINE_CPU_H_
