using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Runs;

internal enum RunState
{
    Running,

    /// <summary>The stream broke. The trainer may resume.</summary>
    Disconnected,

    /// <summary>The trainer finished without a stop.</summary>
    Ended,

    Stopped,
}

/// <summary>A run at one moment, for readers that must not wait for a verdict.</summary>
internal sealed record RunStatus(string Id, string Name, double? Tolerance, RunState State, DateTimeOffset Since)
{
    /// <summary>The last verdict on a well-formed frame; once stopped, the stop.</summary>
    public Verdict? Verdict { get; init; }

    public double? Loss { get; init; }
}
