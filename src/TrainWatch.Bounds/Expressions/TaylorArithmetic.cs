using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Expressions;

/// <summary>Encloses an expression as a function on one cell.</summary>
internal sealed class TaylorArithmetic : IArithmetic<TaylorModel>
{
    public static readonly TaylorArithmetic Instance = new();

    /// <summary>Encloses a function of the one variable as it runs from <paramref name="start"/> to <paramref name="end"/>.</summary>
    public static TaylorModel Enclose(Expression function, Interval start, Interval end)
    {
        TaylorModel model = function.Evaluate(Instance, _ => TaylorModel.Line(start, end));

        // Rounding can push a model of t just below 0, where √t is undefined; the plain range stays inside.
        return model.IsDefined ? model : function.Evaluate(IntervalArithmetic.Instance, _ => Interval.Hull(start, end));
    }

    public TaylorModel Constant(Constant constant) => constant.Value;

    public TaylorModel Combine(Operation operation, TaylorModel left, TaylorModel right) => operation switch
    {
        Operation.Add => left + right,
        Operation.Subtract => left - right,
        Operation.Multiply => left * right,
        Operation.Divide => left * right.Reciprocal(),
        _ => (right * left.Apply(Function.Log)).Apply(Function.Exp),
    };

    public TaylorModel Power(TaylorModel x, int exponent) => exponent switch
    {
        < 0 => Power(x.Reciprocal(), -exponent),
        1 => x,
        _ => exponent % 2 == 0 ? Power(x * x, exponent / 2) : x * Power(x, exponent - 1),
    };

    public TaylorModel Apply(Function function, TaylorModel x) => x.Apply(function);
}
