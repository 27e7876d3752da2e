using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Ode;

/// <summary>
/// Ordinary differential equations in the form M(t)·top + N(t, x) = 0. "Top" holds each unknown's highest
/// derivative, and the state x holds all lower ones, unknown by unknown.
/// </summary>
internal sealed class OdeSystem
{
    public const int LargestState = 128;

    public OdeSystem(ParsedProblem problem)
    {
        Problem = problem;
        Tops = [.. problem.Unknowns.Select((_, unknown) => HighestDerivative(unknown))];
        State = [.. Tops.SelectMany(top => Enumerable.Range(0, top.Order).Select(order => top with { First = order }))];
        if (State.Length > LargestState)
            throw new ProblemException($"The orders of the unknowns add up to {State.Length}, and the limit is {LargestState}.");

        ValueIndex = [.. Tops.Select(top => Array.IndexOf(State, new(top.Unknown)))];
        Leading = Partials(Tops);
        Jacobian = Partials(State);
        Rest = [.. problem.Equations.Select(equation => equation.Residual.Replace(leaf => leaf is Forcing || IsAboveState(leaf) ? Expression.Zero : leaf))];

        for (int k = 0; k < Tops.Length; k++)
        {
            SourceText source = problem.Equations[k].Source;
            if (Leading[k].Concat(Jacobian[k]).Any(coefficient => coefficient.HasForcing))
                throw source.Error($"{Vocabulary.ForcingWord} must be a term of its own. As a coefficient it would change how errors grow.");
            if (Leading[k].Any(coefficient => coefficient.HasUnknowns))
                throw source.Error("a highest derivative stands in a nonlinear term. Solve the equation for it, as in v'' = f(t, v, v').");
        }
    }

    public ParsedProblem Problem { get; }

    public Derivative[] Tops { get; }

    public Derivative[] State { get; }

    /// <summary>Where each unknown's own value stands in the state.</summary>
    public int[] ValueIndex { get; }

    /// <summary>M, by equation and unknown.</summary>
    public Expression[][] Leading { get; }

    /// <summary>N without the forcing, by equation.</summary>
    public Expression[] Rest { get; }

    /// <summary>∂N/∂x, by equation and state.</summary>
    public Expression[][] Jacobian { get; }

    public int Size => State.Length;

    public bool IsLinear => !Jacobian.Any(row => row.Any(entry => entry.HasUnknowns));

    public bool HasConstantCoefficients => Leading.Concat(Jacobian).All(row => row.All(entry => entry is Constant));

    /// <summary>Whether a state's derivative is a top, rather than the next state.</summary>
    public bool FeedsOnTop(int state) => State[state].Order + 1 == Tops[State[state].Unknown].Order;

    private bool IsAboveState(Expression leaf) => leaf is Derivative derivative && derivative.Order >= Tops[derivative.Unknown].Order;

    // A derivative whose coefficient is zero as written, as in 0*v'', does not count.
    private Derivative HighestDerivative(int unknown) =>
        Problem.Equations
            .SelectMany(equation => equation.Residual.Leaves().OfType<Derivative>().Distinct()
                .Where(leaf => leaf.Unknown == unknown && leaf.Order > 0 && !equation.Residual.Partial(leaf).IsZero))
            .MaxBy(leaf => leaf.Order)
        ?? throw new ProblemException($"Every derivative of {Problem.Unknowns[unknown]} cancels or has the coefficient zero, so this is no differential equation for it.");

    private Expression[][] Partials(Derivative[] leaves) =>
        [.. Problem.Equations.Select(equation => leaves.Select(leaf => equation.Residual.Partial(leaf)).ToArray())];
}
