using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch.Protocol;

/// <summary>Problems and methods, to and from the wire.</summary>
internal static class ProblemMessages
{
    public static Wire.Problem ToWire(this Problem problem)
    {
        var message = new Wire.Problem
        {
            Equations = { problem.Equations },
            Domain = { problem.Domain },
            Conditions = { problem.Conditions },
            Parameters = { problem.Parameters.ToDictionary() },
            Precision = problem.Precision == Precision.Float32 ? Wire.Precision.Float32 : Wire.Precision.Float64,
            ExactConditions = problem.ExactConditions,
            Series = problem.Series is { } series ? new() { Parameter = series.Parameter, Order = series.Order } : null,
        };
        if (problem.Tolerance is { } tolerance)
            message.Tolerance = tolerance;
        return message;
    }

    public static Problem FromWire(this Wire.Problem message) =>
        new()
        {
            Equations = [.. message.Equations],
            Domain = [.. message.Domain],
            Conditions = [.. message.Conditions],
            Parameters = message.Parameters.ToDictionary(),
            Tolerance = message.HasTolerance ? message.Tolerance : null,
            ExactConditions = message.ExactConditions,
            Series = message.Series is { } series ? new(series.Parameter, series.Order) : null,
            Precision = message.Precision switch
            {
                Wire.Precision.Unspecified or Wire.Precision.Float64 => Precision.Float64,
                Wire.Precision.Float32 => Precision.Float32,
                _ => throw new ProblemException($"This monitor does not know precision {(int)message.Precision}."),
            },
        };

    public static Wire.Method ToWire(this BoundMethod method) =>
        method switch
        {
            BoundMethod.Tight => Wire.Method.Tight,
            BoundMethod.Loose => Wire.Method.Loose,
            _ => Wire.Method.Sharp,
        };

    public static BoundMethod FromWire(this Wire.Method method) =>
        method switch
        {
            Wire.Method.Unspecified or Wire.Method.Sharp => BoundMethod.Sharp,
            Wire.Method.Tight => BoundMethod.Tight,
            Wire.Method.Loose => BoundMethod.Loose,
            _ => throw new ProblemException($"This monitor does not know method {(int)method}."),
        };
}
