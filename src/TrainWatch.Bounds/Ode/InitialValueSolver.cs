using System.Numerics;
using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;

namespace TrainWatch.Bounds.Ode;

/// <summary>Turns envelopes on one row of cells into bounds for an initial-value problem, by any of the three methods.</summary>
internal sealed class InitialValueSolver : ILineSolver
{
    private const int ModeProbes = 8, FewestFrozenPieces = 250;

    private readonly InitialValueEquation _equation;
    private readonly OdeSystem _system;
    private readonly int _cells;
    private readonly Piece[][] _marches;
    private readonly IFlow[] _flows;

    public InitialValueSolver(InitialValueEquation equation, double[] edges)
    {
        (_equation, _system, _cells) = (equation, equation.System, edges.Length - 1);

        // A piece costs the square of the state's size.
        int extraPieces = Math.Clamp((1 << 22) / (_system.Size * _system.Size), 1 << 10, 1 << 16);
        Complex[] modes = Modes(edges);

        // Freezing a varying Jacobian, or |r|, on each piece costs in proportion to the piece's length.
        bool freezes = !_system.IsLinear || !_system.HasConstantCoefficients || equation.Method != BoundMethod.Sharp;
        _marches = Mesh.Marches(edges, equation.Initial.Time, modes, freezes ? (edges[^1] - edges[0]) / FewestFrozenPieces : double.PositiveInfinity, extraPieces);
        int stages = Mesh.Stages(modes, edges[^1] - edges[0], _system.Size);
        _flows = [.. _marches.Select(IFlow (pieces) => _system.IsLinear ? new LinearFlow(_system, pieces, stages) : new NonlinearFlow(_system, pieces, stages))];
    }

    /// <summary>Encloses −v, which is the error of the function zero. The equations must hold no forcing.</summary>
    public ErrorTrace NegatedSolution => field ??= Negated(0);

    public InitialValueSolver Columns => this;

    private RootCascade[] Cascades => field ??=
        [.. _marches.Select(pieces => new RootCascade(_equation.RealParts(backward: pieces[0].Width.Upper < 0), pieces))];

    // The solutions of Lη = 0 that start from each unit state.
    private ErrorTrace[] Fundamental => field ??= [.. Enumerable.Range(0, _system.Size).Select(k =>
        Bound(new([new TaylorModel[_cells]], [.. Enumerable.Range(0, _system.Size).Select(j => (Interval)(j == k ? 1 : 0))], []), BoundMethod.Sharp))];

    public ErrorTrace Bound(LineEnvelope envelope, BoundMethod method) =>
        method != BoundMethod.Sharp && _equation.HasRoots
            ? ByRoots(envelope, method)
            : Run(flow => flow.ErrorOf(envelope), envelope.Mismatch, correct: method == BoundMethod.Sharp);

    public double Truncation(LineEnvelope? envelope) => 0;

    /// <summary>Encloses −v for one value of a series' parameter.</summary>
    public ErrorTrace Negated(double parameter) => Run(flow => flow.ErrorOfZero(parameter), [.. _equation.Initial.State.Select(x => -x)], correct: true);

    private ErrorTrace Run(Func<IFlow, IErrorDynamics> dynamics, Interval[] mismatch, bool correct)
    {
        var trace = new ErrorTrace(_system.Tops.Length, _cells);
        foreach ((Piece[] pieces, IFlow flow) in _marches.Zip(_flows))
            new March(_system, pieces, dynamics(flow), correct).Run(mismatch, trace);
        return trace;
    }

    private ErrorTrace ByRoots(LineEnvelope envelope, BoundMethod method)
    {
        var trace = new ErrorTrace(1, _cells);
        double leading = ((Constant)_system.Leading[0][0]).Value.Abs().Lower;
        foreach ((Piece[] pieces, RootCascade cascade) in _marches.Zip(Cascades))
        {
            double[] residual = [.. pieces.Select(piece => Rounding.DivideUp(piece.Restrict(envelope.Residuals[0]).Magnitude, leading))];
            double[] forced = method == BoundMethod.Loose ? cascade.Loose(residual) : cascade.Tight(residual);
            for (int i = 0; i < pieces.Length; i++)
            {
                // η is the forced part plus Σ mismatchₖ·φₖ, with φₖ the fundamental solutions.
                double bound = forced[i];
                for (int k = 0; k < _system.Size; k++)
                {
                    if (!envelope.Mismatch[k].IsZero)
                        bound = Rounding.Inflate(bound + (envelope.Mismatch[k].Magnitude * Fundamental[k].OnCells[0][pieces[i].Cell]));
                }

                if (!double.IsFinite(bound))
                {
                    trace.Lose(pieces.AsSpan(i));
                    break;
                }

                trace.Cover(0, pieces[i].Cell, bound);
            }
        }

        return trace;
    }

    private Complex[] Modes(double[] edges) =>
    [
        .. Enumerable.Range(0, _system.HasConstantCoefficients ? 1 : ModeProbes + 1)
            .Select(probe => edges[(int)((long)probe * _cells / ModeProbes)])
            .SelectMany(t => FeedbackAt(t).Modes(_system)),
    ];

    // Before any network is seen, the initial state is the only one known.
    private Coefficients FeedbackAt(double t) => _system.IsLinear
        ? LinearFlow.Between(_system, t, t).Feedback
        : NonlinearFlow.Feedback(_system, Coefficients.InverseLeading(_system, t, t), t, _equation.Initial.State, 0);
}
