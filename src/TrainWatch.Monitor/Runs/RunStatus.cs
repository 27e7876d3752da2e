using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Runs;

/// <summary>A run at one moment, for readers that must not wait for a verdict.</summary>
internal sealed record RunStatus(string Id, string Name, double? Tolerance, RunState State, DateTimeOffset Since)
{
    /// <summary>The last verdict on a well-formed frame; once stopped, the stop.</summary>
    public Verdict? Verdict { get; init; }

    public double? Loss { get; init; }
}
