/** @type {import('next').NextConfig} */
export default {
  poweredByHeader: false,
  reactStrictMode: true,
  // An installed package may be read-only, so Next must keep its route cache in memory.
  experimental: { isrFlushToDisk: false },
  images: { unoptimized: true },
  // `npm test` runs tsc over all source; repeating it here would double a first start.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
};
