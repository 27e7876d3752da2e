namespace TrainWatch.Bounds.Ode;

/// <summary>Turns envelopes on one row of cells into bounds.</summary>
internal interface ILineSolver
{
    /// <summary>The solver for the errors of the envelope's own columns. A series bounds their sum instead.</summary>
    InitialValueSolver Columns { get; }

    ErrorTrace Bound(LineEnvelope envelope, BoundMethod method);

    /// <summary>An error that no training can remove, as far as it is known; the envelope is the latest network's, if any.</summary>
    double Truncation(LineEnvelope? envelope);
}
