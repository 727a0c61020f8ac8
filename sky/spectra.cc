#include "sky/spectra.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "sky/parallel.h"
#include "sky/stokes.h"
#include "tesseral/error.h"

namespace tesseral::sky {
namespace {

struct SetPair {
  const char* name;
  std::int64_t first;
  std::int64_t second;
};
constexpr std::array<SetPair, 6> kSetPairs = {
    {{"TT", 0, 0}, {"EE", 1, 1}, {"BB", 2, 2}, {"TE", 0, 1}, {"EB", 1, 2}, {"TB", 0, 2}}};

// Each thread owns a band of l and adds the orders in one sequence, whatever the thread count. A
// band's coefficients stay in cache for all six products.
template <typename Real>
Spectra spectra_of(const AlmLayout& layout, std::span<const std::complex<Real>> first,
                   std::span<const std::complex<Real>> second, int threads) {
  const std::int64_t sets = count_sets(layout, first.size());
  if (count_sets(layout, second.size()) != sets) {
    throw Error(ErrorCode::invalid_argument, "a cross spectrum needs T twice, or T, E and B twice");
  }
  const std::int64_t degrees = layout.lmax() + 1;
  const std::int64_t size = layout.size();
  const std::int64_t stride = layout.stride();
  const std::span<const std::int64_t> orders = layout.orders();
  const std::span<const std::int64_t> offsets = layout.offsets();
  Spectra spectra;
  for (int k = 0; k < (sets == 1 ? 1 : 6); ++k) {
    spectra.push_back({kSetPairs[k].name, std::vector<double>(degrees)});
  }

  constexpr std::int64_t kBand = 256;
  const std::int64_t bands = (degrees + kBand - 1) / kBand;
  parallel_for(bands, std::ssize(first), threads, [&](std::int64_t task) {
    const std::int64_t begin = (bands - 1 - task) * kBand;  // The longest work first.
    const std::int64_t end = std::min(degrees, begin + kBand);
    for (std::size_t i = 0; i < orders.size(); ++i) {
      const double real_weight = orders[i] == 0 ? 1 : 2;
      for (std::size_t k = 0; k < spectra.size(); ++k) {
        double* cl = spectra[k].cl.data();
        for (std::int64_t l = std::max(begin, orders[i]); l < end; ++l) {
          const std::complex<double> a = first[kSetPairs[k].first * size + offsets[i] + l * stride];
          const std::complex<double> b =
              second[kSetPairs[k].second * size + offsets[i] + l * stride];
          cl[l] += real_weight * (a.real() * b.real() + (orders[i] == 0 ? 0 : a.imag() * b.imag()));
        }
      }
    }
    for (Spectrum& spectrum : spectra) {
      for (std::int64_t l = begin; l < end; ++l) spectrum.cl[l] /= static_cast<double>(2 * l + 1);
    }
  });
  return spectra;
}

}  // namespace

const Spectrum* find_spectrum(const Spectra& spectra, std::string_view name) {
  const auto found = std::ranges::find(spectra, name, &Spectrum::name);
  return found == spectra.end() ? nullptr : &*found;
}

Spectra compute_spectra(const AlmLayout& layout, std::span<const std::complex<double>> first,
                        std::span<const std::complex<double>> second, int threads) {
  return spectra_of(layout, first, second, threads);
}

Spectra compute_spectra(const AlmLayout& layout, std::span<const std::complex<float>> first,
                        std::span<const std::complex<float>> second, int threads) {
  return spectra_of(layout, first, second, threads);
}

void resize_spectra(Spectra& spectra, std::int64_t lmax, std::vector<std::string>& warnings) {
  std::int64_t last = lmax;
  for (Spectrum& spectrum : spectra) {
    last = std::min<std::int64_t>(last, std::ssize(spectrum.cl) - 1);
    spectrum.cl.resize(lmax + 1);
  }
  if (last < lmax) warnings.push_back(padding_warning("spectrum", last, lmax));
}

std::string padding_warning(const std::string& what, std::int64_t last, std::int64_t lmax) {
  return "the " + what + " ends at l = " + std::to_string(last) +
         ", and is padded with zeros up to lmax " + std::to_string(lmax);
}

double dl_factor(std::int64_t l) {
  return static_cast<double>(l * (l + 1)) / (2 * std::numbers::pi);
}

}  // namespace tesseral::sky
