# Two images: "monitor", the default, and "demo", which trains the examples.

FROM mcr.microsoft.com/dotnet/sdk:10.0.401-noble AS source
WORKDIR /source
COPY . .

FROM source AS publish-monitor
RUN dotnet publish src/TrainWatch.Cli -c Release --use-current-runtime -o /out/monitor

FROM source AS publish-demo
RUN dotnet publish src/TrainWatch.Examples -c Release -o /out/demo

# TorchSharp needs GLIBCXX_3.4.32, which Ubuntu 24.04 has. The build works round an older libstdc++ only where it finds
# one itself, so the two base images must be of one release.
FROM mcr.microsoft.com/dotnet/aspnet:10.0.12-noble AS runtime
ENV PATH=/app:$PATH

FROM runtime AS demo
COPY --from=publish-demo /out/demo /app
USER $APP_UID
ENTRYPOINT ["TrainWatch.Examples"]

FROM runtime AS monitor
COPY --from=publish-monitor /out/monitor /app
# A new volume takes its owner from this folder.
RUN install -d -o $APP_UID -g $APP_UID /data
USER $APP_UID
VOLUME /data
# Listening beyond loopback, the monitor starts only with TRAINWATCH_TOKEN or --allow-anonymous.
ENV TrainWatch__Listen=0.0.0.0 TrainWatch__Store=/data/runs.db
EXPOSE 7411 7412
ENTRYPOINT ["trainwatch"]
CMD ["serve"]
