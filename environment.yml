# conda env create -f environment.yml, from the checkout. The versions are those of constraints.txt.
name: bdc-capacity
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14  # the versions that are tested; for a newer one, pip may find no wheel
  - pip
  - pip:
      - biopython==1.88
      - filelock==4.7.0
      - jsonschema==4.26.0
      - loky==3.7.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pygments==2.21.0
      - pyyaml==6.0.5
      - scipy==1.17.1
      - snakemake==9.27.1
      - snakemake-executor-plugin-slurm==2.8.0
      - tqdm==4.70.2
      - xopen==2.1.0
      - -e .
