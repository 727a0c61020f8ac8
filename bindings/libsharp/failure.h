// How failures are reported through an interface that has no status codes.
#ifndef TESSERAL_BINDINGS_LIBSHARP_FAILURE_H_
#define TESSERAL_BINDINGS_LIBSHARP_FAILURE_H_

#include <cstdint>
#include <functional>

namespace tesseral::sharp {

// Runs `body`, sets sharp_last_error(), and returns whether nothing was thrown.
bool attempt(const std::function<void()>& body) noexcept;

// Each throws an Error unless its condition holds.
void require_pointer(const void* pointer, const char* name);
void require_range(const char* name, std::int64_t value, std::int64_t least, std::int64_t most);

// Sets *info to the descriptor that make() allocates, or to NULL if that throws.
template <typename Info, typename Make>
void construct(Info** info, const Make& make) noexcept {
  const auto body = [&] {
    require_pointer(info, "the pointer to the result");
    *info = nullptr;
    *info = make();
  };
  attempt(std::cref(body));
}

}  // namespace tesseral::sharp

#endif  // TESSERAL_BINDINGS_LIBSHARP_FAILURE_H_
