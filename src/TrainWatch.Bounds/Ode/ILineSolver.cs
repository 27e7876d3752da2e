namespace TrainWatch.Bounds.Ode;

/// <summary>Turns envelopes on one row of cells into bounds.</summary>
internal interface ILineSolver
{
    /// <summary>The solver for the errors of the envelope's own columns. A series bounds their sum instead.</summary>
    ILineSolver Columns => this;

    ErrorTrace Bound(LineEnvelope envelope, BoundMethod method);

    /// <summary>
    /// Encloses −v, which is the error of the function zero, with no use of the residual. The equations must hold no
    /// forcing. Where there may be several solutions, it is one near the envelope's network.
    /// </summary>
    ErrorTrace NegatedSolution(LineEnvelope near);

    /// <summary>An error that no training can remove, as far as it is known; the envelope is the latest network's, if any.</summary>
    double Truncation(LineEnvelope? envelope) => 0;
}
