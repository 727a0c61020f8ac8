/* Marks the names that the shared libraries export. Everything else is hidden. */
#ifndef TESSERAL_EXPORT_H_
#define TESSERAL_EXPORT_H_

#define TESSERAL_EXPORT __attribute__((visibility("default")))

#endif /* TESSERAL_EXPORT_H_ */
