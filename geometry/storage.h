// Checks on strided storage, for the rings of a map and the orders of a coefficient set alike.
#ifndef TESSERAL_GEOMETRY_STORAGE_H_
#define TESSERAL_GEOMETRY_STORAGE_H_

#include <cstdint>
#include <string>
#include <vector>

namespace tesseral::geometry {

// Collects the elements that the parts of an array take up. Every failed check throws an Error.
class Storage {
 public:
  // `part` is what messages call an owner: "ring" or "order".
  Storage(const char* part, std::int64_t max_size) : part_(part), max_size_(max_size) {}

  // Gives `owner` the `width` adjacent elements at offset + i width stride, for begin <= i < end.
  void claim(std::int64_t owner, std::int64_t offset, std::int64_t stride, std::int64_t begin,
             std::int64_t end, std::int64_t width = 1);
  void check_disjoint() const;
  // The highest index plus one.
  [[nodiscard]] std::int64_t size() const { return size_; }

 private:
  // The elements first, first + step, ..., last. The step of a single element is 0.
  struct Run {
    std::int64_t first;
    std::int64_t last;
    std::int64_t step;
    std::int64_t owner;
  };

  void check_by_merging(std::vector<Run> runs) const;
  [[nodiscard]] std::string name(std::int64_t owner) const;

  const char* part_;
  std::int64_t max_size_;
  std::int64_t size_ = 0;
  std::vector<Run> runs_;
};

}  // namespace tesseral::geometry

#endif  // TESSERAL_GEOMETRY_STORAGE_H_
