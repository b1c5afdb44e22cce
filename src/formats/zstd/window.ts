const IS_32_BIT = ['arm', 'ia32', 'mips', 'mipsel', 'ppc', 's390'].includes(process.arch);

/** ZSTD_WINDOWLOG_MAX of zstd.h. A decoder that is offered more refuses to read any file at all. */
export const LARGEST_WINDOW_LOG = IS_32_BIT ? 30 : 31;
