# For IPECAD's cases, which take only the UN's death rates from it. The draws are for any intervals
# that you give their inputs.
format_version: 2
location: United States
dementia: european
