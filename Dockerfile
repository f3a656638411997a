ARG NODE_VERSION=24

# The full image has the compiler that better-sqlite3 needs when it finds no prebuilt binary.
FROM node:${NODE_VERSION}-bookworm AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3 esbuild @prisma/engines
COPY . .
# The image holds what the package holds, with the dependencies of the lock file.
RUN npm pack \
  && npm prune --omit=dev --ignore-scripts \
  && mkdir /app \
  && tar -xzf adpulse-*.tgz -C /app --strip-components=1 \
  && mv node_modules /app/

FROM node:${NODE_VERSION}-bookworm-slim
COPY --from=build /app /app
RUN ln -s /app/bin/adpulse.js /usr/local/bin/adpulse && install -d -o node -g node /data /data/shop /data/links
ENV DATA_DIR=/data HOST=0.0.0.0 PORT=3000
USER node
WORKDIR /data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["adpulse"]
CMD ["serve"]
