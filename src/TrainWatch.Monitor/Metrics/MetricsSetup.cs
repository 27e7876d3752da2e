using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using TrainWatch.Monitor.Runs;

namespace TrainWatch.Monitor.Metrics;

/// <summary>Connects the monitor's meter to OpenTelemetry's Prometheus exporter.</summary>
internal static class MetricsSetup
{
    public static void AddMonitorMetrics(this IServiceCollection services)
    {
        var meter = new Meter("TrainWatch");
        services.AddSingleton(_ => meter).AddSingleton<ServiceMetrics>();
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.Clear().AddService("trainwatch", autoGenerateServiceInstanceId: false))
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(meter.Name)
                    // Meters are matched by name across the process, which may hold another monitor.
                    .AddView(instrument => instrument.Meter == meter ? null : MetricStreamConfiguration.Drop)
                    .AddPrometheusExporter(exporter =>
                    {
                        exporter.ScopeInfoEnabled = false;
                        exporter.ScrapeResponseCacheDurationMilliseconds = 0;
                    })
            );
        services.AddHostedService<Starter>();
    }

    // Runs after OpenTelemetry has started to listen.
    private sealed class Starter(Meter meter, ServiceMetrics service, RunRegistry runs) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken)
        {
            service.StartAtZero();
            RunMetrics.Publish(meter, runs);
            return Task.CompletedTask;
        }

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
