using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Ode;

/// <summary>An equation, prepared along one march.</summary>
internal interface IFlow
{
    static IFlow Along(OdeSystem system, Piece[] pieces, int stages) =>
        system.IsLinear ? new LinearFlow(system, pieces, stages) : new NonlinearFlow(system, pieces, stages);

    IErrorDynamics ErrorOf(LineEnvelope network);

    /// <summary>The equation for −v, which is the error of the function zero. It needs a known forcing.</summary>
    IErrorDynamics ErrorOfZero(Interval parameter);
}
