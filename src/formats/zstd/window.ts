const IS_32_BIT = ['arm', 'ia32', 'mips', 'mipsel', 'ppc', 's390'].includes(process.arch);

/** ZSTD_WINDOWLOG_MAX from zstd.h. A decoder that is given a higher limit refuses to read any file. */
export const LARGEST_WINDOW_LOG = IS_32_BIT ? 30 : 31;
