using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using TrainWatch.Monitor;
using TrainWatch.Monitor.Metrics;
using TrainWatch.Monitor.Runs;

namespace TrainWatch;

/// <summary>A monitor inside this process, listening on loopback.</summary>
public sealed class MonitorServer : IAsyncDisposable
{
    private readonly WebApplication _app;

    private MonitorServer(WebApplication app, Uri grpcAddress, Uri httpAddress) =>
        (_app, GrpcAddress, HttpAddress) = (app, grpcAddress, httpAddress);

    /// <summary>The address that trainers connect to.</summary>
    public Uri GrpcAddress { get; }

    /// <summary>The address that serves <c>/metrics</c> and <c>/healthz</c>.</summary>
    public Uri HttpAddress { get; }

    /// <summary>Starts a monitor. A port of zero means any free one.</summary>
    /// <exception cref="IOException">A port is in use.</exception>
    public static Task<MonitorServer> StartAsync(int grpcPort = 0, int httpPort = 0, CancellationToken cancellationToken = default) =>
        StartAsync(grpcPort, httpPort, _ => { }, cancellationToken);

    /// <summary>Stops listening. Trainers that are still connected train on.</summary>
    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    internal static async Task<MonitorServer> StartAsync(
        int grpcPort,
        int httpPort,
        Action<WebApplicationBuilder> customise,
        CancellationToken cancellationToken
    )
    {
        // Plaintext HTTP/2 cannot share a port with HTTP/1.1.
        ListenOptions? grpc = null,
            http = null;
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(IPAddress.Loopback, grpcPort, listen => (grpc = listen).Protocols = HttpProtocols.Http2);
                kestrel.Listen(IPAddress.Loopback, httpPort, listen => (http = listen).Protocols = HttpProtocols.Http1);

                // Without pings, a trainer whose machine vanished would show as running for ever.
                kestrel.Limits.Http2.KeepAlivePingDelay = TimeSpan.FromSeconds(30);
            });
        customise(builder);
        AddServices(builder.Services);

        WebApplication app = builder.Build();
        app.MapGrpcService<WatchService>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();
        app.MapHealthChecks("/healthz");
        app.MapPrometheusScrapingEndpoint();
        try
        {
            await app.StartAsync(cancellationToken);
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }

        return new(app, new($"http://{grpc!.IPEndPoint}"), new($"http://{http!.IPEndPoint}"));
    }

    private static void AddServices(IServiceCollection services)
    {
        services.AddSingleton<IHostLifetime, GuestLifetime>();
        services.TryAddSingleton(TimeProvider.System);
        services.AddSingleton<RunRegistry>().AddSingleton<ProofQueue>();
        services.AddRoutingCore();
        services.AddGrpc();
        services.AddGrpcReflection();
        services.AddGrpcHealthChecks().AddCheck("monitor", () => HealthCheckResult.Healthy());
        services.AddMonitorMetrics();
    }

    // The default lifetime would swallow the Ctrl+C that is meant for the program around the monitor.
    private sealed class GuestLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
