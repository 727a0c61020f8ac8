{
  global: tesseral_backend_entry;
  local: *;
};
