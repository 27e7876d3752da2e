using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Ode;

/// <summary>The family of ordinary differential equations whose conditions all stand at one time.</summary>
internal class InitialValueEquation : OdeEquation
{
    protected InitialValueEquation(OdeSystem system, InitialConditions initial, BoundMethod method)
        : base(system, initial.Solved(system), method)
    {
        Initial = initial;
        if (method == BoundMethod.Loose)
            CheckLooseApplies();
    }

    public InitialConditions Initial { get; }

    public override Interval Origin => Initial.Time;

    /// <summary>Whether it is one linear equation with constant coefficients, and so has a characteristic polynomial.</summary>
    public bool HasRoots => System.Tops.Length == 1 && System.IsLinear && System.HasConstantCoefficients;

    public static ErrorEquation? Recognise(ParsedProblem problem, BoundMethod method) =>
        problem.Axes.Count == 1 && new OdeSystem(problem) is var system && InitialConditions.Read(system) is { } initial
            ? new InitialValueEquation(system, initial, method)
            : null;

    public override ILineSolver Solver(double[] edges) => new InitialValueSolver(this, edges);

    /// <summary>Encloses the real parts of the characteristic roots. Marching backward negates them.</summary>
    public Interval[] RealParts(bool backward)
    {
        Interval leading = ((Constant)System.Leading[0][0]).Value;
        Interval[] parts = CharacteristicRoots.RealParts([.. System.Jacobian[0].Select(a => ((Constant)a).Value / leading)]);
        return backward ? [.. parts.Select(part => -part)] : parts;
    }

    private void CheckLooseApplies()
    {
        if (!HasRoots)
            throw NoLoose("it needs one linear equation with constant coefficients");

        Interval domain = Problem.Axes[0].Extent;
        if (
            (Initial.Time.Upper < domain.Upper && !RootCascade.IsSemiStable(RealParts(backward: false)))
            || (Initial.Time.Lower > domain.Lower && !RootCascade.IsSemiStable(RealParts(backward: true)))
        )
        {
            throw NoLoose("the equation is unstable, with a root that grows away from the conditions");
        }
    }
}
