using TrainWatch;
using TrainWatch.Benchmarks;

switch (args)
{
    case ["stops"]:
        await StopStudy.RunAsync(BoundMethod.Sharp, tolerance: 1e-4);
        break;
    case ["tight"]:
        await StopStudy.RunAsync(BoundMethod.Tight, tolerance: 1e-3);
        break;
    case ["examples"]:
        await StopStudy.RunEveryExampleAsync();
        break;
    case ["proofs"]:
        ProofCosts.AgainstTrainingSteps();
        ProofCosts.AgainstSampling();
        break;
    case ["verdicts"]:
        VerdictCosts.AgainstSampling();
        break;
    default:
        Console.Error.WriteLine("Name one benchmark: stops, tight, examples, proofs or verdicts.");
        return 2;
}

return 0;
