using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Expressions;

/// <summary>An expression's value at u, and how much smaller it is at u − η.</summary>
internal readonly record struct Shifted(TaylorModel Value, TaylorModel Drop);

/// <summary>
/// Encloses N(u) − N(u − η). Sums and products are differenced exactly, so that what is uncertain about u counts only
/// in proportion to η, and the value of an unknown that enters linearly does not count at all.
/// </summary>
internal sealed class DifferenceArithmetic : IArithmetic<Shifted>
{
    public static readonly DifferenceArithmetic Instance = new();

    public Shifted Constant(Constant constant) => new(constant.Value, default);

    public Shifted Combine(Operation operation, Shifted left, Shifted right) => operation switch
    {
        Operation.Add => new(left.Value + right.Value, left.Drop + right.Drop),
        Operation.Subtract => new(left.Value - right.Value, left.Drop - right.Drop),
        Operation.Multiply => Multiply(left, right),
        Operation.Divide => Multiply(left, Map(right, x => x.Reciprocal())),
        _ => Apply(Function.Exp, Multiply(right, Apply(Function.Log, left))),
    };

    public Shifted Power(Shifted x, int exponent) => this.ByMultiplying(exponent < 0 ? Map(x, y => y.Reciprocal()) : x, Math.Abs(exponent));

    public Shifted Apply(Function function, Shifted x) => Map(x, y => y.Apply(function));

    // ab − (a − α)(b − β) = α·b + (a − α)·β.
    private static Shifted Multiply(in Shifted a, in Shifted b) => new(
        a.Value * b.Value,
        (a.Drop.IsZero ? default : a.Drop * b.Value) + (b.Drop.IsZero ? default : (a.Value - a.Drop) * b.Drop));

    private static Shifted Map(in Shifted x, Func<TaylorModel, TaylorModel> function)
    {
        TaylorModel value = function(x.Value);
        return new(value, x.Drop.IsZero ? default : value - function(x.Value - x.Drop));
    }
}
