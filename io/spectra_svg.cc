#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>
#include <vector>

#include "io/pictures.h"
#include "io/ticks.h"
#include "io/unicode.h"
#include "tesseral/error.h"

namespace tesseral::io {
namespace {

std::string escape_xml(std::string_view text) {
  std::string result;
  for (const char c : one_line(text)) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    result += special ? "&#" + std::to_string(int{c}) + ";" : std::string(1, c);
  }
  return result;
}

std::string coordinate(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                       std::chars_format::fixed, 1)
                             .ptr};
}

std::string svg_point(double x, double y) { return coordinate(x) + " " + coordinate(y); }

// `markup` has been escaped.
std::string svg_text(double x, double y, const std::string& style, const std::string& markup,
                     int rotation = 0) {
  return "<text transform='translate(" + svg_point(x, y) + ")" +
         (rotation != 0 ? " rotate(" + std::to_string(rotation) + ")" : "") + "' " + style + ">" +
         markup + "</text>\n";
}

std::string svg_path(const std::string& data, const std::string& style) {
  return "<path d='" + data + "' fill='none' " + style + "/>\n";
}

std::string squared_unit(const std::string& unit) {
  if (unit.empty()) return {};
  const bool compound = unit.find_first_of(" /^*-,") != std::string::npos;
  const std::string text = escape_xml(shorten(unit, 20));
  return "  [" + (compound ? "(" + text + ")" : text) + "²]";
}

// Maps values to positions on the page.
struct Axis {
  double low;
  double high;
  bool logarithmic;
  double start;
  double end;

  [[nodiscard]] double position(double value) const {
    const auto scaled = [&](double v) { return logarithmic ? std::log(v) : v / 2; };
    return start + (end - start) * ((scaled(value) - scaled(low)) / (scaled(high) - scaled(low)));
  }
};

// A positive spectrum that spans decades gets a logarithmic axis; the others include zero.
Axis value_axis(const std::vector<double>& values, double bottom, double top) {
  const auto [low, high] = std::ranges::minmax(values);
  if (low > 1e-300 && high > 300 * low) return {low / 1.5, high * 1.5, true, bottom, top};
  const double margin = (std::max(high, 0.0) - std::min(low, 0.0)) / 16;
  if (margin < 1e-300) return {-1, 1, false, bottom, top};
  return {low < 0 ? low - margin : 0, std::max(high, 0.0) + margin, false, bottom, top};
}

// Where many multipoles share half a pixel, their extremes stand for them.
std::string curve_data(const std::vector<double>& values, std::int64_t first_ell, const Axis& x,
                       const Axis& y) {
  const auto bin =
      1 + static_cast<std::int64_t>(std::ssize(values) / std::lround(2 * (x.end - x.start)));
  std::string data;
  for (std::int64_t begin = 0; begin < std::ssize(values); begin += bin) {
    const auto [least, most] = std::minmax_element(
        values.begin() + begin,
        values.begin() + std::min<std::int64_t>(begin + bin, std::ssize(values)));
    const auto add = [&](std::vector<double>::const_iterator value) {
      const auto ell = static_cast<double>(first_ell + (value - values.begin()));
      data += (data.empty() ? "M" : "L") + svg_point(x.position(ell), y.position(*value));
    };
    add(std::min(least, most));
    if (least != most) add(std::max(least, most));
  }
  return values.size() == 1 ? data + "h0" : data;
}

struct Frame {
  double left;
  double top;
  double right;
  double bottom;
};

std::string draw_panel(const sky::Spectrum& spectrum, const std::string& unit, const Frame& frame) {
  // The monopole and dipole would dwarf the rest.
  const std::int64_t first = spectrum.cl.size() > 3 ? 2 : 0;
  std::vector<double> values;
  for (std::int64_t l = first; l < std::ssize(spectrum.cl); ++l) {
    values.push_back(spectrum.cl[l] * sky::dl_factor(l));
    if (!(std::abs(values.back()) < 1e300)) {
      throw Error(ErrorCode::invalid_argument,
                  "cannot plot " + one_line(spectrum.name) +
                      ": it is not finite at l = " + std::to_string(l));
    }
  }
  const auto lmax = static_cast<double>(std::max<std::size_t>(1, spectrum.cl.size() - 1));
  const Axis x{0, lmax, false, frame.left, frame.right};
  const Axis y = value_axis(values, frame.bottom, frame.top);

  std::string grid;
  std::string labels;
  for (const Tick& tick : linear_ticks(0, lmax, static_cast<int>(std::min(lmax, 7.0)))) {
    const double at = x.position(tick.value);
    grid += "M" + svg_point(at, frame.top) + "V" + coordinate(frame.bottom);
    labels += svg_text(at, frame.bottom + 17, "text-anchor='middle'", tick.label);
  }
  for (const Tick& tick : (y.logarithmic ? decade_ticks : linear_ticks)(y.low, y.high, 7)) {
    const double at = y.position(tick.value);
    grid += "M" + svg_point(frame.left, at) + "H" + coordinate(frame.right);
    labels += svg_text(frame.left - 7, at + 4, "text-anchor='end'", tick.label);
  }
  std::string lines = "M" + svg_point(frame.left, frame.top) + "H" + coordinate(frame.right) + "V" +
                      coordinate(frame.bottom) + "H" + coordinate(frame.left) + "Z";
  if (y.low < 0)
    lines += "M" + svg_point(frame.left, y.position(0)) + "H" + coordinate(frame.right);

  const std::string caption = "text-anchor='middle' font-size='13'";
  const std::string thickness = values.size() > 500 ? "1.1" : "1.7";
  return svg_path(grid, "stroke='#e4e7ec'") + svg_path(lines, "stroke='#7b828e'") + labels +
         svg_path(curve_data(values, first, x, y),
                  "class='spectrum' stroke='#1c52aa' stroke-linejoin='round' "
                  "stroke-linecap='round' stroke-width='" +
                      thickness + "'") +
         svg_text(frame.left, frame.top - 8, "font-size='15' font-weight='bold'",
                  escape_xml(shorten(spectrum.name, 30))) +
         svg_text((frame.left + frame.right) / 2, frame.bottom + 37, caption, "Multipole ℓ") +
         svg_text(frame.left - 63, (frame.top + frame.bottom) / 2, caption,
                  "ℓ(ℓ+1) C<tspan dy='3' font-size='10'>ℓ</tspan><tspan dx='4' dy='-3'>/ 2π" +
                      squared_unit(unit) + "</tspan>",
                  -90);
}

}  // namespace

std::string spectra_svg(const sky::Spectra& spectra, const SpectraPicture& picture) {
  const auto is_empty = [](const sky::Spectrum& spectrum) { return spectrum.cl.empty(); };
  if (spectra.empty() || std::ranges::any_of(spectra, is_empty)) {
    throw Error(ErrorCode::invalid_argument, "there is no spectrum to plot");
  }
  const int count = static_cast<int>(spectra.size());
  const int columns = count == 4 ? 2 : std::min(count, 3);
  const int rows = (count + columns - 1) / columns;
  const int panel_width = count == 1 ? 800 : 400;
  const int panel_height = count == 1 ? 460 : 310;
  const int top = picture.title.empty() ? 4 : 42;
  const int width = columns * panel_width + 4;
  const std::string height = std::to_string(top + rows * panel_height);

  std::string svg = "<?xml version='1.0' encoding='UTF-8'?>\n";
  svg += "<svg xmlns='http://www.w3.org/2000/svg' width='" + std::to_string(width) + "' height='" +
         height + "' viewBox='0 0 " + std::to_string(width) + " " + height +
         "' font-family='Helvetica, Arial, sans-serif' font-size='12' fill='#22262e'>\n";
  svg += "<title>" + escape_xml(picture.title.empty() ? "Power spectra" : picture.title) +
         "</title>\n<rect width='100%' height='100%' fill='white'/>\n";
  if (!picture.title.empty()) {
    svg += svg_text(width / 2.0, 29, "text-anchor='middle' font-size='18'",
                    escape_xml(shorten(picture.title, width / 10)));
  }
  for (int i = 0; i < count; ++i) {
    const int row = i / columns;
    const double left = (i % columns) * panel_width;
    const double upper = top + row * panel_height;
    svg += draw_panel(spectra[i], picture.unit,
                      {left + 84, upper + 30, left + panel_width - 20, upper + panel_height - 50});
  }
  return svg + "</svg>\n";
}

}  // namespace tesseral::io
