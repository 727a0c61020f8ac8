/* Of the names that TESSERAL_EXPORT leaves visible, keeps ours and drops the standard library's. */
TESSERAL_1 {
  global:
    tesseral_*;
    _ZN8tesseral*;
    _ZNK8tesseral*;
    _ZTIN8tesseral*;
    _ZTSN8tesseral*;
    _ZTVN8tesseral*;
  local: *;
};
