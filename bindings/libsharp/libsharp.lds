/* Without a version name, since the symbols of the library that this one replaces have none. */
{
  global: sharp_*;
  local: *;
};
