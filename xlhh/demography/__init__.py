"""What every subject does alike: ages, a population, territories, scenarios, limits and back-tests."""
