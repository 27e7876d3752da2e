using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Ode;

/// <summary>The family of ordinary differential equations whose conditions all stand at one time.</summary>
internal sealed class InitialValueEquation : ErrorEquation
{
    private InitialValueEquation(OdeSystem system, InitialConditions initial, BoundMethod method)
        : base(system.Problem, method)
    {
        (System, Initial) = (system, initial);
        NeededColumns = (Problem.Text.ExactConditions ? [] : system.State).ToDictionary(
            state => state,
            _ => "It gives the mismatch in the conditions. Add it, or set exact_conditions if the network meets them by construction.");
        if (method == BoundMethod.Loose)
            CheckLooseApplies();
    }

    public OdeSystem System { get; }

    public InitialConditions Initial { get; }

    /// <summary>Whether it is one equation with constant coefficients, and so has a characteristic polynomial.</summary>
    public bool HasRoots => System.Tops.Length == 1 && System.HasConstantCoefficients;

    public override string Family =>
        (System.Tops.Length == 1 ? $"linear ODE of order {System.Size}" : $"system of {System.Tops.Length} linear ODEs")
        + $" with {(System.HasConstantCoefficients ? "constant" : "variable")} coefficients";

    public override IReadOnlyDictionary<Derivative, string> NeededColumns { get; }

    public override IReadOnlyList<Derivative> CheckedColumns => System.State;

    public static ErrorEquation? Recognise(ParsedProblem problem, BoundMethod method)
    {
        if (problem.Axes.Count != 1)
            return null;
        var system = new OdeSystem(problem);
        if (!system.IsLinear)
            throw new ProblemException("The equation is nonlinear, and TrainWatch bounds linear equations only.");
        return InitialConditions.Read(system) is { } initial ? new InitialValueEquation(system, initial, method) : null;
    }

    public override IGridMethod Prepare(Grid grid) => new SampledInitialValue(this, new(Problem.Axes[0], grid.Axes[0]));

    /// <summary>Encloses the real parts of the characteristic roots. Marching backward negates them.</summary>
    public Interval[] RealParts(bool backward)
    {
        Interval leading = ((Constant)System.Leading[0][0]).Value;
        Interval[] parts = CharacteristicRoots.RealParts([.. System.Jacobian[0].Select(a => ((Constant)a).Value / leading)]);
        return backward ? [.. parts.Select(part => -part)] : parts;
    }

    private void CheckLooseApplies()
    {
        const string Remedy = "Use the method sharp or tight.";
        if (!HasRoots)
            throw new ProblemException($"The method loose needs one linear equation with constant coefficients. {Remedy}");

        Interval domain = Problem.Axes[0].Extent;
        if ((Initial.Time.Upper < domain.Upper && !RootCascade.IsSemiStable(RealParts(backward: false)))
            || (Initial.Time.Lower > domain.Lower && !RootCascade.IsSemiStable(RealParts(backward: true))))
        {
            throw new ProblemException($"The method loose does not apply: the equation is unstable, with a root that grows away from the conditions. {Remedy}");
        }
    }
}
