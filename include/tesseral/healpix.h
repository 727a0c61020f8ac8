// What HEALPix grids need beyond Grid::healpix.
#ifndef TESSERAL_HEALPIX_H_
#define TESSERAL_HEALPIX_H_

#include <cstdint>
#include <vector>

#include "tesseral/export.h"

namespace tesseral {

// The 2 nside factors on the pixel area, from the north pole to the equator, that integrate Y_l0
// exactly for l <= 3 nside with the least change to the rings' areas. Pass them to Grid::healpix.
// They are computed, for any nside, in a time that grows as nside^2.
TESSERAL_EXPORT std::vector<double> healpix_ring_weights(std::int64_t nside);

}  // namespace tesseral

#endif  // TESSERAL_HEALPIX_H_
