using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Expressions;

/// <summary>A kind of number in which an <see cref="Expression"/> can be evaluated.</summary>
internal interface IArithmetic<T>
{
    T Constant(Constant constant);

    T Combine(Operation operation, T left, T right);

    T Power(T x, int exponent);

    T Apply(Function function, T x);
}
