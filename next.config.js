/** @type {import('next').NextConfig} */
export default {
  poweredByHeader: false,
  reactStrictMode: true,
  images: { unoptimized: true },
  // `npm test` runs tsc over all source; repeating it here would double a first start.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
};
