// Torch's random state belongs to the process, so seeded trainings must take turns.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]
