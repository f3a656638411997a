export { ChoiceList } from './choice-list';
export { FilterBar, useIgnored } from './filter-bar';
export { AdLabel, SubjectLabel } from './labels';
export { filterBy, useDays, useFilter, useIncludesToday, useOfferedDimensions, useOfferedFilters } from './use-filter';
export { useNames } from './use-names';
