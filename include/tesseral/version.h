/* The release that these headers belong to. The build takes every other mention of it from here. */
#ifndef TESSERAL_VERSION_H_
#define TESSERAL_VERSION_H_

#define TESSERAL_VERSION "1.0.0"

#endif /* TESSERAL_VERSION_H_ */
