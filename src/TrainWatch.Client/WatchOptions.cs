namespace TrainWatch;

/// <summary>Whether a stop for tolerance rests on a proof.</summary>
public enum ProofMode
{
    /// <summary>On a proof where the model and the equation allow one, and otherwise on samples.</summary>
    Preferred,

    /// <summary>On a proof. A run that cannot have one is refused before training.</summary>
    Required,

    /// <summary>On samples. The weights never leave the trainer.</summary>
    Never,
}

/// <summary>How a run is watched.</summary>
public sealed record WatchOptions
{
    /// <summary>A name for people. It labels the run's metrics.</summary>
    public string Name { get; init; } = "";

    /// <summary>How the residual becomes a bound.</summary>
    public BoundMethod Method { get; init; }

    /// <summary>Whether the stop rests on a proof.</summary>
    public ProofMode Proof { get; init; }

    /// <summary>Watches the residual of any equation, even one with no error bound. Such a run never stops for tolerance.</summary>
    public bool ResidualOnly { get; init; }

    /// <summary>The points on each axis to start with; null leaves it to the monitor. It adds more when it needs them.</summary>
    public int? Points { get; init; }

    /// <summary>Whether to send the network's values as well, so that the monitor can check the residual against them.</summary>
    public bool CheckFit { get; init; } = true;

    /// <summary>Stops the run once this many epochs have passed without a 1% better bound, or residual in a residual-only run; null never does.</summary>
    public int? StallEpochs { get; init; }

    /// <summary>How long an epoch waits for a verdict. After that, training goes on and the verdict is collected later.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Receives each warning, once. By default they go to standard error.</summary>
    public Action<string> OnWarning { get; init; } = warning => Console.Error.WriteLine($"trainwatch: {warning}");
}
