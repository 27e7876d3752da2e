using System.Diagnostics.Metrics;
using TrainWatch.Bounds;
using TrainWatch.Monitor.Runs;
using TrainWatch.Protocol.V1;
using Label = System.Collections.Generic.KeyValuePair<string, object?>;

namespace TrainWatch.Monitor.Metrics;

/// <summary>Each run's gauges. They are observed at every scrape, so a value that no longer exists leaves no stale series.</summary>
internal static class RunMetrics
{
    public static void Publish(Meter meter, RunRegistry runs)
    {
        void Gauge(string name, string description, Func<RunStatus, double?> value, Func<RunStatus, Label[]>? labels = null) =>
            meter.CreateObservableGauge(
                $"trainwatch.{name}",
                () =>
                    runs
                        .Statuses.Where(run => value(run) is not null)
                        .Select(run => new Measurement<double>(
                            value(run)!.Value,
                            [new("run", run.Id), new("name", run.Name), .. labels?.Invoke(run) ?? []]
                        )),
                description: description
            );

        Gauge("error_bound", "Bound on the run's largest absolute error. Absent while there is none.", run =>
            run.Verdict is { HasBound: true } verdict ? verdict.Bound : null
        );
        Gauge("tolerance", "The error at which the run is stopped.", run => run.Tolerance);
        Gauge("residual_max", "Largest absolute residual among the run's latest samples.", run => run.Verdict?.ResidualMax);
        Gauge("loss", "The loss that the trainer last reported.", run => run.Loss);
        Gauge("epoch", "The epoch of the run's latest verdict.", run => run.Verdict?.Epoch);
        Gauge(
            "run_state",
            "1 for the state that the run is in.",
            _ => 1,
            run => [new("state", PlainText.Word(run.State)), new("reason", StopWord(run))]
        );
        Gauge(
            "run_assurance",
            "1 for what the run's bound rests on.",
            _ => 1,
            run => [new("assurance", run.Verdict is { HasBound: true } verdict ? PlainText.Word(verdict.Assurance) : "none")]
        );
    }

    private static string StopWord(RunStatus run) =>
        run.Verdict is { StopReason: not StopReason.Unspecified and var reason } ? PlainText.Word(reason) : "";
}
