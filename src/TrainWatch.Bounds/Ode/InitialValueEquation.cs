using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Proofs;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Ode;

/// <summary>The family of ordinary differential equations whose conditions all stand at one time.</summary>
internal class InitialValueEquation : ErrorEquation
{
    protected InitialValueEquation(OdeSystem system, InitialConditions initial, BoundMethod method)
        : base(system.Problem, method)
    {
        (System, Initial) = (system, initial);
        if (method == BoundMethod.Loose)
            CheckLooseApplies();
    }

    public OdeSystem System { get; }

    public InitialConditions Initial { get; }

    /// <summary>Whether it is one equation with constant coefficients, and so has a characteristic polynomial.</summary>
    public bool HasRoots => System.Tops.Length == 1 && System.IsLinear && System.HasConstantCoefficients;

    public override string Family =>
        (System.Tops.Length == 1 ? $"{Kind} ODE of order {System.Size}" : $"system of {System.Tops.Length} {Kind} ODEs")
        + (System.IsLinear ? $" with {(System.HasConstantCoefficients ? "constant" : "variable")} coefficients" : "");

    public override IReadOnlyDictionary<Derivative, string> NeededColumns => field ??= System.State
        .Where(state => NeedsValueOf(state) || !Problem.Text.ExactConditions)
        .ToDictionary(state => state, state => NeedsValueOf(state) ? "A nonlinear term needs it." : MismatchNeed);

    public override IReadOnlyList<Derivative> CheckedColumns => System.State;

    private string Kind => System.IsLinear ? "linear" : "nonlinear";

    public static ErrorEquation? Recognise(ParsedProblem problem, BoundMethod method)
    {
        if (problem.Axes.Count != 1)
            return null;
        var system = new OdeSystem(problem);
        return InitialConditions.Read(system) is { } initial ? new InitialValueEquation(system, initial, method) : null;
    }

    public override IGridMethod Prepare(AxisCells[] axes) => new SampledInitialValue(this, axes[0]);

    public override IProofMethod Prepare(NetworkEncloser network) => new ProvenInitialValue(this, network);

    /// <summary>Whether the solver needs the network's own value of a state, on every cell.</summary>
    public virtual bool NeedsValueOf(Derivative state) => System.NeedsValueOf(state);

    public virtual ILineSolver Solver(double[] edges) => new InitialValueSolver(this, edges);

    /// <summary>What bounds by unknown and cell amount to.</summary>
    public Assessment Conclude(double[] edges, double[][] bounds) => Assessment.Of(new(new([edges]), bounds, (0, Initial.Time.Middle)), Problem);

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
