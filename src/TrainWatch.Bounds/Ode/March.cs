using TrainWatch.Bounds.Arithmetic;
using static TrainWatch.Bounds.Arithmetic.Rounding;

namespace TrainWatch.Bounds.Ode;

/// <summary>
/// Carries a bound from the initial time across a row of pieces. On each piece:
/// 1. Correct: find a polynomial η̂ that nearly solves the error's equation.
/// 2. Majorise: bound e = η − η̂ from η̂'s defect, and from its jump where the pieces meet.
/// 3. Add: |η| ≤ |η̂| + |e|, over the whole piece.
/// With the first step left out, η̂ = 0 and the bound integrates |r|.
/// </summary>
internal sealed class March(OdeSystem system, Piece[] pieces, IErrorDynamics dynamics, bool correct)
{
    private const int MostNewtonSteps = 12;

    private readonly TaylorModel[] _state = new TaylorModel[system.Size];
    private readonly TaylorModel[] _defect = new TaylorModel[system.Size];
    private readonly TaylorModel[] _tops = new TaylorModel[system.Tops.Length];

    /// <summary>Marches from the error's initial state, and records the bounds in the trace.</summary>
    public void Run(Interval[] mismatch, ErrorTrace trace)
    {
        int size = system.Size;
        var majorant = new Majorant(size, dynamics.Propagator);
        Func<ReadOnlySpan<double>, Matrix> deviation = dynamics.Deviation;

        // Where the last piece left η̂, to within the slack. Before the first piece, it is the mismatch.
        double[] handed = [.. mismatch.Select(m => correct ? m.Middle : 0)];
        double[] slack = [.. mismatch.Zip(handed, (m, at) => m.DistanceFrom(at))];
        double[] jump = new double[size], defect = new double[size], missed = new double[size];
        for (int i = 0; i < pieces.Length; i++)
        {
            Correct(dynamics.Enter(i, handed), pieces[i], handed);
            for (int k = 0; k < size; k++)
            {
                double evaluation = _state[k].EstimateError();
                jump[k] = Inflate(Math.Abs(_state[k].Estimate(-1) - handed[k]) + evaluation + slack[k]);
                (handed[k], slack[k], defect[k]) = (_state[k].Estimate(1), evaluation, _defect[k].Magnitude);
            }

            if (!majorant.TryAdvance(dynamics.Freeze(_state), deviation, jump, defect, missed))
            {
                trace.Lose(pieces.AsSpan(i));
                return;
            }

            for (int unknown = 0; unknown < _tops.Length; unknown++)
            {
                int k = system.ValueIndex[unknown];
                trace.Cover(unknown, pieces[i].Cell, AddUp(_state[k].Peak, missed[k]));
                trace.Estimate = Math.Max(trace.Estimate, Math.Max(Math.Abs(handed[k]), Math.Max(Math.Abs(_state[k].Centre), Math.Abs(_state[k].Estimate(-1)))));
                if (pieces[i].EndEdge is { } edge)
                    trace.AtEdges[unknown][edge] = Interval.Around(handed[k], AddUp(slack[k], majorant.AtNode[k]));
            }
        }
    }

    private void Correct(Collocation collocation, Piece piece, double[] start)
    {
        for (int k = 0; k < _state.Length; k++)
            _state[k] = new([start[k]], 0);
        EncloseDefect(piece);
        for (int step = 0; correct && step < MostNewtonSteps && collocation.TryImprove(_state, _defect); step++)
            EncloseDefect(piece);
    }

    // In the piece's time τ = (s + 1)/2, the defect is dη̂/dτ − h·(what the equation demands of η̂').
    private void EncloseDefect(Piece piece)
    {
        dynamics.Demand(_state, _tops);
        (double width, double slack) = (piece.Width.Middle, piece.Width.Radius);
        for (int k = 0; k < _state.Length; k++)
        {
            TaylorModel slope = _state[k].PolynomialSlope();
            TaylorModel demanded = system.FeedsOnTop(k) ? _tops[system.State[k].Unknown] : _state[k + 1];
            _defect[k] = (slope + slope).AddScaled(demanded, -width, slack);
        }
    }
}
