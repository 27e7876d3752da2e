using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Ode;

/// <summary>The error's equation on one piece, linearised about the corrector.</summary>
/// <param name="Step">The flow of the frozen matrix Z.</param>
/// <param name="Deviation">At least |h·J − Z| on the piece, for every Jacobian J within a tube about the corrector.</param>
internal sealed record Linearisation(FrozenStep Step, Func<ReadOnlySpan<double>, Matrix> Deviation);

/// <summary>The equation that one network's error obeys, seen one piece at a time, in order.</summary>
internal interface IErrorDynamics
{
    /// <summary>Holds the transition of every piece that has been frozen.</summary>
    Propagator Propagator { get; }

    /// <summary>Moves to the next piece, where the error's state starts near <paramref name="start"/>.</summary>
    Collocation Enter(int piece, ReadOnlySpan<double> start);

    /// <summary>Encloses the highest derivatives that the equation demands of an error with the given state.</summary>
    void Demand(ReadOnlySpan<TaylorModel> state, Span<TaylorModel> tops);

    /// <summary>Freezes the linearised equation about the corrector's state. Called once on each piece.</summary>
    Linearisation Freeze(ReadOnlySpan<TaylorModel> state);
}
